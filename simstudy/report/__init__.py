"""Tables, figures and pages. Private."""
