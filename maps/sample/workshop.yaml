# A made-up workshop for the tutorial: a hall that was mapped at an angle, with a wing at another. generate.go draws the image.
image: workshop.png
mode: trinary
resolution: 0.05
origin: [-12, -8, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
