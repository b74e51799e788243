"""Pictures that stand in for distant meshes."""
