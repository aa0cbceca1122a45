import { useMutation } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { Redirect } from 'wouter';
import { useSite } from '../api/site';
import { Field, Form } from '../components/form';
import { graphql } from '../generated';
import type { PostCreateInput } from '../generated/graphql';
import { hrefOf } from '../href';

const SAVE_DRAFT = graphql(`
  mutation SaveDraft($input: PostCreateInput!) {
    postCreate(input: $input) { post { id path } }
  }
`);

export function Write(): ReactNode {
  const site = useSite();
  const [save, saving] = useMutation(SAVE_DRAFT);
  if (!site.viewerCanCreatePost) return <Redirect to="/sign-in" replace />;
  const draft = saving.data?.postCreate?.post;
  if (draft) return <Redirect to={hrefOf(draft)} />;

  const inputOf = (field: (name: string) => string): PostCreateInput => ({
    publicationId: site.id,
    title: field('title'),
    markdown: field('markdown'),
    slug: field('slug') || null,
    canonicalUrl: field('canonicalUrl') || null,
  });

  return (
    <div className="narrow">
      <title>New draft</title>
      <h1>New draft</h1>
      <Form action="Save draft" state={saving} onSubmit={(field) => save({ variables: { input: inputOf(field) } })}>
        <Field name="title" label="Title" />
        <Field name="slug" label="Slug" placeholder="Made from the title" />
        <Field name="canonicalUrl" label="Original URL" type="url" placeholder="Only if it first appeared elsewhere" />
        <Field name="markdown" label="Text, in Markdown" rows={10} />
      </Form>
    </div>
  );
}
