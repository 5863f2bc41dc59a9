apiVersion: 1
providers:
  - name: spanlab
    folder: spanlab
    type: file
    options:
      path: /etc/grafana/spanlab
