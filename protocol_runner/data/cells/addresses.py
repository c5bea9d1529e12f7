"""Reads and writes spreadsheet addresses such as B3:D23."""


def cell_position(address: str) -> tuple[int, int]:
    """Returns the row and the column of an address such as B3, counted from 0."""
    address = address.replace("$", "").upper()
    letters = address.rstrip("0123456789")
    column = 0
    for letter in letters:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(address[len(letters) :]) - 1, column - 1


def cell_range(addresses: str) -> tuple[slice, slice]:
    """Returns the rows and the columns of a range such as B3:D23, as slices."""
    rows, columns = zip(*map(cell_position, addresses.split(":")), strict=True)
    return slice(min(rows), max(rows) + 1), slice(min(columns), max(columns) + 1)


def column_letters(column: int) -> str:
    """Returns the letters of a column that is counted from 0."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
