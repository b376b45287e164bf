import { SaxesParser } from 'saxes';

export interface XmlElement {
  name: string;
  attributes: Record<string, string>;
  children: XmlElement[];
  text: string;
}

/** Every element, in document order. It throws unless the XML is well-formed. */
export function elementsOf(xml: string): XmlElement[] {
  const all: XmlElement[] = [];
  const open: XmlElement[] = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    const element = { name, attributes: { ...attributes }, children: [], text: '' };
    open.at(-1)?.children.push(element);
    open.push(element);
    all.push(element);
  });
  parser.on('text', (text) => {
    const parent = open.at(-1);
    if (parent) parent.text += text;
  });
  parser.on('closetag', () => open.pop());
  parser.write(xml).close();
  return all;
}

export const textsOf = (svg: string) =>
  elementsOf(svg).flatMap(({ name, text }) => (name === 'text' ? [text] : []));

/** The names of the nodes that have a mark. */
export const marked = (svg: string, mark: string) =>
  elementsOf(svg)
    .filter(({ attributes }) => new RegExp(`^fc-node .*fc-${mark}`).test(attributes.class ?? ''))
    .flatMap(({ children }) => children.find(({ name }) => name === 'text')?.text ?? []);
