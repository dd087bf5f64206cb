"""The restricted master problem, solved precisely (`simplex`) or quickly (`proximal`)."""
