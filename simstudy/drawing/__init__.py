"""The style that all figures share, and their files. It knows no study."""
