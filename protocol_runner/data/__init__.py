"""Turns stored bytes into the samples that a method asks for."""
