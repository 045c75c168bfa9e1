"""The fluid: its components, their mixture, and its flow curve."""
