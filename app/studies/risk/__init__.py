"""How sure an investment is: other price years, stresses, and a draw of futures."""
