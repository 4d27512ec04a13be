"""Binary voxel images `solid[z, y, x]`: measuring, resampling and storing them."""
