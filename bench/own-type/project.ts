import { contentType, defineProject, field } from 'catchword';

/** An own type that holds what a post of the dataset does, and a number to sort by. */
export default defineProject({
  types: [
    contentType('Article', {
      plural: 'articles',
      fields: {
        title: field.text({ required: true, sort: true }),
        excerpt: field.text({ multiline: true }),
        body: field.markdown(),
        author: field.reference('Author'),
        rating: field.int({ sort: true }),
      },
    }),
  ],
});
