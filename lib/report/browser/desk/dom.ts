// A user's text is only ever set as text.

export const byId = <Type = HTMLInputElement>(id: string): Type =>
  document.getElementById(id) as Type;

export const fileIn = (id: string): File | undefined => byId(id).files?.[0];

export function made<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  fields: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), fields);
  element.append(...children);
  return element;
}
