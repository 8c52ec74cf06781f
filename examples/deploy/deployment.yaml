# Replicas that learn from a stream. They have no ids and no list of hosts, and find each other through
# the Service's name, so you can scale the Deployment at any time.
#   kubectl create secret generic hearsay --from-file=cluster.key
apiVersion: v1
kind: Service
metadata: {name: hearsay-replicas}
spec:
  clusterIP: None
  # A replica is not ready until it has joined, so the name must also list those that are not ready.
  publishNotReadyAddresses: true
  selector: {app: hearsay-replicas}
  ports: [{name: links, port: 7100}]
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: hearsay-replicas}
spec:
  replicas: 3
  # The model lives in the replicas, so a new one must join before an old one leaves.
  strategy: {rollingUpdate: {maxSurge: 1, maxUnavailable: 0}}
  minReadySeconds: 10
  selector: {matchLabels: {app: hearsay-replicas}}
  template:
    metadata: {labels: {app: hearsay-replicas}}
    spec:
      # fsGroup lets the image's user read the key, which other users must not be able to read.
      securityContext: {runAsNonRoot: true, fsGroup: 10001}
      containers:
        - name: node
          image: hearsay  # Your own image, built from Containerfile.
          # Replace `hearsay generate` with your own feed of LIBSVM rows, and /dev/null with whatever
          # reads the predictions. With exec, the node is process 1 and gets the signals. In a
          # pipeline, the shell would get them.
          command:
            - bash
            - -c
            - |
              exec hearsay node --listen 0.0.0.0:7100 --join hearsay-replicas:7100 \
                --set network.key_file=/key/cluster.key --metrics 0.0.0.0:9100 \
                --data - --set data.features=20 --out /out \
                < <(hearsay generate gaussian-classes --features 20 --endless --rate 100 --part "$RANDOM") \
                > /dev/null
          readinessProbe: {httpGet: {path: /healthz, port: 9100}}
          volumeMounts:
            # There is no subPath, because that would hide changes to the Secret from the pod.
            - {name: key, mountPath: /key}
            - {name: out, mountPath: /out}
      volumes:
        - {name: key, secret: {secretName: hearsay, defaultMode: 0440}}
        - {name: out, emptyDir: {}}
