"""What ships: designs, methods and metrics, written on the interface that a user has."""
