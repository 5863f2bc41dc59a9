description: A tour of failures and recovery under traffic, slow enough to watch on the live page.
traffic: {random: 4, rate: 100, optional: true}
steps:
  # Each 'at' leaves the previous state on the screen for a moment.
  - {down: {random: 6, among: dropped}, at: 2s}
  - {down: {random: 1, among: tree}, at: 2s}
  - {down: {random: 5, among: tree}, at: 2s}
  - {down: {random: 30%, among: spanner}, at: 2s}
  - {crash: {random: 1}, at: 2s}
  - {restart: all, at: 2s}
  - {flap: {random: 3, among: spanner}, times: 3, period: 600ms, at: 1s}
  - {up: all, at: 2s}
