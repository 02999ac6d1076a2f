"""Messages that are too long for one occasion. Each part starts with a bit that says whether more follows."""

MORE, LAST = "1", "0"


def split(bits: str, limit: int | None) -> list[str]:
    """Split a message into parts of at most `limit` bits, each with its leading bit."""
    if limit is None:
        return [bits]
    starts = range(0, len(bits), limit - 1)
    return [(LAST if start == starts[-1] else MORE) + bits[start : start + limit - 1] for start in starts]


class Reassembly:
    def __init__(self, limit: int | None) -> None:
        self._limit, self._bits, self._occasion = limit, "", 0

    def add(self, part: str, occasion: int) -> tuple[str, int] | None:
        """The whole message and its first part's occasion, once the last part has come."""
        if self._limit is None:
            return part, occasion
        self._occasion = self._occasion if self._bits else occasion
        self._bits += part[1:]
        if part.startswith(MORE):
            return None
        whole, self._bits = self._bits, ""
        return whole, self._occasion
