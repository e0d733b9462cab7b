"""What a study is made of: designs, methods, metrics, and the experiment that names them. Private."""
