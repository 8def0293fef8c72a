import { Component, Suspense, useEffect, useRef, useState, type ReactNode } from 'react';
import { href, place } from '../router.js';
import { setToken, type KeyHolder } from '../session.js';
import { useStore } from '../store.js';
import { chooseTheme, theme } from '../theme.js';
import { Button } from '../ui/button.js';
import { Brand, Icon } from '../ui/icon.js';
import { Page } from '../ui/layout.js';
import { Empty, Failure, Loading } from '../ui/states.js';
import { dismissToast, Toasts } from '../ui/toasts.js';
import { SECTIONS, sectionsFor } from './sections.js';

export function Shell({ me }: { me: KeyHolder }): ReactNode {
  const parts = useStore(place);
  const [menuIsOpen, setMenuOpen] = useState(false);
  const main = useRef<HTMLElement>(null);
  const shown = useRef(parts);
  const sections = sectionsFor(me.role);
  const [path = sections[0]?.path, id] = parts;
  const section = sections.find((it) => it.path === path);

  useEffect(() => {
    if (shown.current === parts) return;
    shown.current = parts;
    setMenuOpen(false);
    dismissToast();
    // As a page load would, so that a screen reader and the Tab key go on from the new page.
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [parts]);

  return (
    <div className="shell">
      <header className={menuIsOpen ? 'sidebar open' : 'sidebar'}>
        <button type="button" className="button primary skip" onClick={() => main.current?.focus()}>
          Skip to the page
        </button>
        <div className="sidebar-top">
          <Brand />
          <button
            type="button"
            className="button quiet"
            aria-label="Menu"
            aria-expanded={menuIsOpen}
            onClick={() => setMenuOpen(!menuIsOpen)}
          >
            <Icon name={menuIsOpen ? 'close' : 'menu'} />
          </button>
        </div>
        <nav aria-label="Console">
          {sections.map((it) => (
            <a
              key={it.path}
              href={href(it.path)}
              className={it.startsGroup && 'apart'}
              aria-current={it === section ? 'page' : undefined}
            >
              <Icon name={it.icon} />
              {it.name}
            </a>
          ))}
        </nav>
        <Holder me={me} />
      </header>
      <main ref={main} tabIndex={-1}>
        <PageGuard key={parts.join('/')}>
          <Suspense fallback={<Loading />}>
            {section ? <section.Page id={id} /> : <Missing path={path} me={me} />}
          </Suspense>
        </PageGuard>
        <Toasts />
      </main>
    </div>
  );
}

function Holder({ me }: { me: KeyHolder }): ReactNode {
  const other = useStore(theme) === 'dark' ? 'light' : 'dark';
  return (
    <div className="holder">
      <p>
        <strong title={me.name}>{me.name}</strong>
        <span className="soft">{me.role}</span>
      </p>
      <Button kind="quiet" label={`Use the ${other} theme`} onPress={() => chooseTheme(other)}>
        <Icon name={other === 'dark' ? 'moon' : 'sun'} />
      </Button>
      <Button kind="quiet" label="Sign out" onPress={() => setToken(null)}>
        <Icon name="exit" />
      </Button>
    </div>
  );
}

function Missing({ path, me }: { path?: string; me: KeyHolder }): ReactNode {
  const name = SECTIONS.find((it) => it.path === path)?.name;
  const title = name ? `A key of the role ${me.role} cannot open this` : 'There is no such page';
  return (
    <Page title={name ?? 'Not found'}>
      <div className="card">
        <Empty icon={name ? 'key' : 'search'} title={title}>
          <a href={href()}>Go to the first page</a>
        </Empty>
      </div>
    </Page>
  );
}

/** A page's script may be gone after an upgrade. The rest of the console stays usable. */
class PageGuard extends Component<{ children: ReactNode }, { failed: boolean }> {
  override state = { failed: false };

  static getDerivedStateFromError(): { failed: boolean } {
    return { failed: true };
  }

  override render(): ReactNode {
    if (!this.state.failed) return this.props.children;
    return (
      <Page title="This page could not be shown">
        <Failure retry={() => location.reload()}>
          The server may be unreachable, or newer than this tab.
        </Failure>
      </Page>
    );
  }
}
