"""What all steps share: the local terms of a sharing, their lowest levels, and the instance that they give."""
