"""What the parameters of the case functions are when Django runs them."""

number = 1
