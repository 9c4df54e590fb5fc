"""From floating-point answers to exact solutions and proven bounds."""
