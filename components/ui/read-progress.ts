import { CONNECTION_LOST } from "./action";
import { readRefusal } from "./read-refusal";

interface Line<Progress, Result> {
  progress?: Progress;
  result?: Result;
  error?: string;
}

/** Posts to a route that answers in lines of JSON, and gives its result. Errors are sentences for the user. */
export async function postWithProgress<Progress, Result>(
  url: string,
  body: BodyInit,
  onProgress: (progress: Progress) => void,
): Promise<Result> {
  const lost = (): never => {
    throw new Error(CONNECTION_LOST);
  };
  const response = await fetch(url, { method: "POST", body }).catch(lost);
  if (!response.ok || !response.body) throw new Error(await readRefusal(response));
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ;) {
    const { value, done } = await reader.read().catch(lost);
    if (done) return lost();
    const lines = (rest + value).split("\n");
    rest = lines.pop() ?? "";
    for (const { progress, result, error } of lines.map(
      (line) => JSON.parse(line) as Line<Progress, Result>,
    )) {
      if (error) throw new Error(error);
      if (result) return result;
      if (progress) onProgress(progress);
    }
  }
}
