# A made-up warehouse of 20 x 12 m, as Nav2's map_saver would save it. generate.go draws the image.
image: map.png
mode: trinary
resolution: 0.05
origin: [-11, -7, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.25
