apiVersion: v1
kind: Namespace
metadata:
  name: eegsearch
  labels:
    pod-security.kubernetes.io/enforce: restricted
