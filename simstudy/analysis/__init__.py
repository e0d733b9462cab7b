"""From replicates to summaries, paired tests and verdicts. Private."""
