"""What the blocks share: their base class, and their messages and tags."""
