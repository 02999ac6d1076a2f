"""The boards and their Plutos as IIOD servers, for the real libiio."""
