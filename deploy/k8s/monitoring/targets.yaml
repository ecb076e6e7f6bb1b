# How Prometheus finds the pods, ready or not, and may reach them.
apiVersion: v1
kind: Service
metadata:
  name: coordinator-pods
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: coordinator}
  ports:
    - {name: http, port: 5052, targetPort: http}
---
apiVersion: v1
kind: Service
metadata:
  name: worker-pods
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: worker}
  ports:
    - {name: http, port: 5053, targetPort: http}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: scrapes
spec:
  podSelector:
    matchExpressions:
      - {key: app, operator: In, values: [coordinator, worker]}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: prometheus}
      ports:
        - port: 5052
        - port: 5053
