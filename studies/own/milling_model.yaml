# A made-up regression of the kind that cutting trials give. Replace its equations with your own.
name: milling
description: Removal rate of an end mill, under limits on finish, force and tool life
unit: cm³/min

constants: {max_roughness: 1.6, max_force: 900, min_life: 30, diameter: 12, width: 8}

variables:
  speed: {min: 80, max: 260, unit: m/min}
  feed: {min: 0.04, max: 0.2, unit: mm/tooth}
  depth: {min: 0.5, max: 4, step: 0.25, unit: mm}
  teeth: {values: [2, 3, 4, 6]}

quantities:
  rpm: {formula: 1000 * speed / (pi * diameter), unit: 1/min}
  roughness: {formula: 0.62 - 0.0021 * speed + 4.9 * feed + 0.11 * depth + 21 * feed^2, unit: µm}
  force: {formula: 610 * feed^0.72 * depth^0.94 * teeth^0.8, unit: N}
  life: {formula: 2.1e7 / (speed^2.9 * feed^0.7 * depth^0.35), unit: min}

maximize: rpm * teeth * feed * depth * width / 1000

constraints:
  finish: roughness <= max_roughness
  force: force <= max_force
  life: life >= min_life
