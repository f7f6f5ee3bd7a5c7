"""The conventions of R's VineCopula: its family codes, its matrix and its rules of selection."""
