import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import sirv from "sirv";

/** Serves each folder under its path, to this computer only. Port 0 is any free one. */
export function serve(
  folders: Record<string, string>,
  port: number,
): Promise<{ server: Server; origin: string }> {
  const mounts = Object.entries(folders).map(([path, folder]) => ({
    path,
    files: sirv(folder, { dev: true }),
  }));
  const server = createServer((request, response) => {
    const mount = mounts.find(({ path }) => request.url?.startsWith(path));
    if (!mount) return void response.writeHead(404).end();
    request.url = request.url?.slice(mount.path.length - 1);
    mount.files(request, response);
  });
  return new Promise((resolve, reject) => {
    server.once("error", reject).listen(port, "127.0.0.1", () => {
      resolve({ server, origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}` });
    });
  });
}
