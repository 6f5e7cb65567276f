"""What a plan would do: on the project's calls, or on stated ones."""
