"""Would the split have worked in past years, on what was known then, and better than simpler ones?"""
