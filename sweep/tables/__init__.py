"""`sweep table`: lookup tables of the cut-back factor that hold a tolerance."""
