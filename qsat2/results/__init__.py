"""What an answer is: a verdict with its state or its proof, however it was obtained."""
