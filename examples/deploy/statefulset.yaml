# kubectl create secret generic hearsay --from-file=cluster.key
# Each pod's volume must hold its shard. A StatefulSet restarts a pod that has finished, and with
# --resume the pod then exits at once. For a single run, use indexed-job.yaml.
apiVersion: v1
kind: ConfigMap
metadata: {name: hearsay}
data:
  job.toml: |
    data.train = "/data/part-{id}.svm"
    network.hosts = ["hearsay-0.hearsay:7100", "hearsay-1.hearsay:7100", "hearsay-2.hearsay:7100"]
    network.listen = "0.0.0.0"
    network.key_file = "/key/cluster.key"
---
apiVersion: v1
kind: Service
metadata: {name: hearsay}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: hearsay}
  ports: [{name: links, port: 7100}]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: hearsay}
spec:
  serviceName: hearsay
  replicas: 3
  podManagementPolicy: Parallel
  selector: {matchLabels: {app: hearsay}}
  template:
    metadata: {labels: {app: hearsay}}
    spec:
      # fsGroup lets the image's user read the key, which other users must not be able to read.
      securityContext: {runAsNonRoot: true, fsGroup: 10001}
      containers:
        - name: node
          image: hearsay  # Your own image, built from Containerfile.
          command: [hearsay, node, /job/job.toml, --resume, --out, /data/out, --metrics, "0.0.0.0:9100"]
          readinessProbe: {httpGet: {path: /healthz, port: 9100}}
          volumeMounts:
            - {name: job, mountPath: /job}
            - {name: key, mountPath: /key}
            - {name: data, mountPath: /data}
      volumes:
        - {name: job, configMap: {name: hearsay}}
        - {name: key, secret: {secretName: hearsay, defaultMode: 0440}}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 10Gi}}}
