"""The style that all figures share. It knows no study."""
