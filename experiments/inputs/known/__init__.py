"""What is known of a study's instances from elsewhere: best known values and published results."""
