"""The least total time when stations can take only so much demand."""
