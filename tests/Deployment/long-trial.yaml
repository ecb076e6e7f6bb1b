# One trial that trains for over a minute, on a dataset of several megabytes.
name: long-trial
datasets: {made: {simulate: {subjects: 5, segments: 100, channels: 22, seconds: 4, difficulty: 0.8}}}
space: {model: eegnet, epochs: 1200}
protocol: holdout
