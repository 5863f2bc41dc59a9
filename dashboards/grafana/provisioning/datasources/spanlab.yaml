apiVersion: 1
datasources:
  - name: spanlab
    uid: spanlab
    type: prometheus
    access: proxy
    url: $SPANLAB_PROMETHEUS_URL
    isDefault: true
    jsonData:
      timeInterval: 1s
