"""The jobs: where cameras may go, which of them to choose, and what they see."""
