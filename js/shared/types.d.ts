/** The part of anywidget's model that these modules use. */
interface Model {
  get(name: string): any;
  set(name: string, value: unknown): void;
  save_changes(): void;
  on(event: string, callback: (...args: any[]) => void): void;
  send(content: unknown): void;
  /** `kernel` is the connection of @jupyterlab/services, in hosts that have one. */
  widget_manager?: { kernel?: any; get_model?(id: string): Promise<any> };
}

interface RenderContext {
  model: Model;
  el: HTMLElement;
  /** Aborted when the view leaves the page. */
  signal: AbortSignal;
}

interface KernelEvent {
  type: string;
  [field: string]: any;
}
