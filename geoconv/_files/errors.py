"""What can be wrong with a conversion, other than the request itself."""


class DataError(ValueError):
    """A file's content cannot be read, converted or stored. Other ValueErrors are bad requests."""
