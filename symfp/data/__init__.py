"""Files as labs save them, turned into named curves of stretch and nominal stress."""
