"""What runs on the computer that receives the video."""
