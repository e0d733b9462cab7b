"""The built-in designs. Each is a frozen dataclass whose fields are its parameters."""
