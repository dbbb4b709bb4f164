// The boxes that take files, the options for reading them, and the sample.
import { BASE } from './client.js';
import { byId, fileIn } from './dom.js';
import { choose, forget, state, type FileName } from './state.js';

const BOXES = ['prices', 'holdings', 'rates'];
const SAMPLES = { holdings: 'sample-holdings.csv', prices: 'sample-panel.csv' };
const samples = new WeakSet<File>();

/** With `files`, it puts them in the box first. */
function take(id: string, files?: File[]): void {
  if (files) {
    const transfer = new DataTransfer();
    for (const file of files) transfer.items.add(file);
    byId(id).files = transfer.files;
  }
  const [own, holdings] = [fileIn(id), fileIn('holdings')];
  byId(`no-${id}`).hidden = !own;
  if (id === 'prices' && own && !samples.has(own) && holdings && samples.has(holdings))
    take('holdings', []);
  const name = id === 'holdings' ? id : 'prices';
  // Columns belong to one file, and currencies to the assets.
  for (const option of id === 'rates' ? [] : Object.keys(state.options[name]))
    if (name === 'holdings' || !option.startsWith('currenc')) choose(name, option, '');
  state.unknown = 'error';
  forget(name);
}

function watchBox(id: string, onChange: () => void): void {
  const put = (files?: File[]): void => {
    take(id, files);
    onChange();
  };
  byId(id).onchange = () => put();
  byId(`no-${id}`).onclick = () => {
    put([]);
    byId(id).focus();
  };
  const zone = byId(id).parentElement as HTMLElement;
  zone.ondragover =
    zone.ondragleave =
    zone.ondrop =
      (event) => {
        zone.classList.toggle('over', event.type === 'dragover');
        if (event.type === 'drop' && event.dataTransfer?.files[0])
          put([event.dataTransfer.files[0]]);
      };
}

async function takeSample(): Promise<void> {
  for (const option of Object.keys(state.options.prices)) choose('prices', option, '');
  take('rates', []);
  for (const [id, name] of Object.entries(SAMPLES)) {
    const file = new File([await (await fetch(BASE + name)).blob()], name);
    samples.add(file);
    take(id, [file]);
  }
}

export function watchFiles(onChange: () => void): void {
  for (const id of BOXES) watchBox(id, onChange);
  // A file that misses its box must not replace the page.
  for (const type of ['dragover', 'drop'])
    addEventListener(type, (event) => event.preventDefault());
  for (const field of document.querySelectorAll<HTMLInputElement>('[data-file]')) {
    field.onchange = () => {
      choose(field.dataset.file as FileName, field.name, field.value.trim());
      onChange();
    };
  }
  byId('sample').onclick = () => takeSample().then(onChange);
}
