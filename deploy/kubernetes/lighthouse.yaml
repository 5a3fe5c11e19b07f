apiVersion: v1
kind: Service
metadata:
  name: lighthouse
spec:
  # A Lighthouse is ready once it has joined, and it finds its cluster only when the workers can reach it.
  publishNotReadyAddresses: true
  selector: { app: hme, role: lighthouse }
  ports:
    - { name: gateway, port: 4053 }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: lighthouse
spec:
  replicas: 1
  strategy: { type: Recreate }
  selector:
    matchLabels: { app: hme, role: lighthouse }
  template:
    metadata:
      labels: { app: hme, role: lighthouse }
    spec:
      securityContext: { runAsNonRoot: true, fsGroup: 1654 }
      containers:
        - name: lighthouse
          image: hme:0.1.0
          args: [lighthouse, --host, 0.0.0.0, --advertise, $(POD_IP), --port, "4053", --peer-port, "4054", --metrics-port, "9464"]
          env:
            - { name: POD_IP, valueFrom: { fieldRef: { fieldPath: status.podIP } } }
            - { name: HME_TLS, value: /certs }
          readinessProbe:
            httpGet: { path: /ready, port: 9464 }
            periodSeconds: 2
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 2Gi }
          volumeMounts:
            - { name: certs, mountPath: /certs, readOnly: true }
      volumes:
        - name: certs
          secret: { secretName: hme-node, defaultMode: 0440 }
