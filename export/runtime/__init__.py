"""What a pack's runtime draws, what that costs, and fitting it to a budget. In glTF's axes."""
