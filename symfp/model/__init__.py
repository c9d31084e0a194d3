"""Terms and the model: energy, stress, stability and the JSON format."""
