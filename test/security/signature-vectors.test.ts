import type { IncomingMessage } from 'node:http';
import { describe, expect, it } from 'vitest';
import { publicKeyRule } from '../../src/features/identity/keys/bindings.js';
import { signatureBase, verifierOf } from '../../src/features/identity/signatures/base.js';
import { digestCheck } from '../../src/features/identity/signatures/headers.js';

// The keys, requests and signatures of RFC 9421, appendix B. None covers @target-uri, so the server would refuse them
// all: they go to the functions that it verifies with.

const pem = (base64: string) => `-----BEGIN PUBLIC KEY-----\n${base64.replaceAll(' ', '')}\n-----END PUBLIC KEY-----`;
const RSA = pem(`MIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEAr4tmm3r20Wd/PbqvP1s2
  +QEtvpuRaV8Yq40gjUR8y2Rjxa6dpG2GXHbPfvMs8ct+Lh1GH45x28Rw3Ry53mm+
  oAXjyQ86OnDkZ5N8lYbggD4O3w6M6pAvLkhk95AndTrifbIFPNU8PPMO7OyrFAHq
  gDsznjPFmTOtCEcN2Z1FpWgchwuYLPL+Wokqltd11nqqzi+bJ9cvSKADYdUAAN5W
  Utzdpiy6LbTgSxP7ociU4Tn0g5I6aDZJ7A8Lzo0KSyZYoA485mqcO0GVAdVw9lq4
  aOT9v6d+nb4bnNkQVklLQ3fVAvJm+xdDOp9LCNCN48V2pnDOkFV6+U9nV5oyc6XI
  2wIDAQAB`);
const P256 = pem(`MFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAEqIVYZVLCrPZHGHjP17CTW0/+D9Lf
  w0EkjqF7xB4FivAxzic30tMM4GF+hR6Dxh71Z50VGGdldkkDXZCnTNnoXQ==`);
const ED25519 = pem('MCowBQYDK2VwAyEAJrQLj5P/89iXES9+vFgrIy29clF9CC/oPPsw3c5D0bs=');

const CLIENT_CERT = `:MIIBqDCCAU6gAwIBAgIBBzAKBggqhkjOPQQDAjA6MRswGQYDVQQKDBJMZXQncyBBdXRoZW50aWNhdGUxGzAZBgNVBAMMEkxB
  IEludGVybWVkaWF0ZSBDQTAeFw0yMDAxMTQyMjU1MzNaFw0yMTAxMjMyMjU1MzNaMA0xCzAJBgNVBAMMAkJDMFkwEwYHKoZIzj0CAQYIKoZIzj0D
  AQcDQgAE8YnXXfaUgmnMtOXU/IncWalRhebrXmckC8vdgJ1p5Be5F/3YC8OthxM4+k1M6aEAEFcGzkJiNy6J84y7uzo9M6NyMHAwCQYDVR0TBAIw
  ADAfBgNVHSMEGDAWgBRm3WjLa38lbEYCuiCPct0ZaSED2DAOBgNVHQ8BAf8EBAMCBsAwEwYDVR0lBAwwCgYIKwYBBQUHAwIwHQYDVR0RAQH/BBMw
  EYEPYmRjQGV4YW1wbGUuY29tMAoGCCqGSM49BAMCA0gAMEUCIBHda/r1vaL6G3VliL4/Di6YK0Q6bMjeSkC3dFCOOB8TAiEAx/kHSB4urmiZ0NX5
  r5XarmPk0wmuydBVoU4hBVZ1yhk=:`.replace(/\s/g, '');

const POST = {
  method: 'POST',
  url: 'https://example.com/foo?param=Value&Pet=dog',
  headers: {
    date: 'Tue, 20 Apr 2021 02:07:55 GMT',
    'content-type': 'application/json',
    'content-digest':
      'sha-512=:WZDPaVn/7XgHaAy8pmojAkGWoRx2UFChF41A2svX+TaPm+AbwAgBWnrIiYllu7BNNyealdVLvRwEmTHWXvJwew==:',
    'content-length': '18',
  },
};

const VECTORS = [
  {
    section: 'B.2.1',
    key: RSA,
    request: POST,
    covered: '',
    more: 'keyid="test-key-rsa-pss";nonce="b3k2pp5k7z-50gnwp.yemd"',
    signature: `d2pmTvmbncD3xQm8E9ZV2828BjQWGgiwAaw5bAkgibUopemLJcWDy/lkbbHAve4cRAtx31Iq786U7it++wgGxbtRxf8Udx7zFZsck
      zXaJMkA7ChG52eSkFxykJeNqsrWH5S+oxNFlD4dzVuwe8DhTSja8xxbR/Z2cOGdCbzR72rgFWhzx2VjBqJzsPLMIQKhO4DGezXehhWwE56YCE+O6
      c0mKZsfxVrogUvA4HELjVKWmAvtl6UnCh8jYzuVG5WSb/QEVPnP5TmcAnLH1g+s++v6d4s8m0gCw1fV5/SITLq9mhho8K3+7EPYTU8IU1bLhdxO5
      Nyt8C8ssinQ98Xw9Q==`,
  },
  {
    section: 'B.2.2',
    key: RSA,
    request: POST,
    covered: '"@authority" "content-digest" "@query-param";name="Pet"',
    more: 'keyid="test-key-rsa-pss";tag="header-example"',
    signature: `LjbtqUbfmvjj5C5kr1Ugj4PmLYvx9wVjZvD9GsTT4F7GrcQEdJzgI9qHxICagShLRiLMlAJjtq6N4CDfKtjvuJyE5qH7KT8UCMkSo
      wOB4+ECxCmT8rtAmj/0PIXxi0A0nxKyB09RNrCQibbUjsLS/2YyFYXEu4TRJQzRw1rLEuEfY17SARYhpTlaqwZVtR8NV7+4UKkjqpcAoFqWFQh62
      s7Cl+H2fjBSpqfZUJcsIk4N6wiKYd4je2U/lankenQ99PZfB4jY3I5rSV2DSBVkSFsURIjYErOs0tFTQosMTAoxk//0RoKUqiYY8Bh0aaUEb0rQl
      3/XaVe4bXTugEjHSw==`,
  },
  {
    section: 'B.2.3',
    key: RSA,
    request: POST,
    covered: '"date" "@method" "@path" "@query" "@authority" "content-type" "content-digest" "content-length"',
    more: 'keyid="test-key-rsa-pss"',
    signature: `bbN8oArOxYoyylQQUU6QYwrTuaxLwjAC9fbY2F6SVWvh0yBiMIRGOnMYwZ/5MR6fb0Kh1rIRASVxFkeGt683+qRpRRU5p2voTp768
      ZrCUb38K0fUxN0O0iC59DzYx8DFll5GmydPxSmme9v6ULbMFkl+V5B1TP/yPViV7KsLNmvKiLJH1pFkh/aYA2HXXZzNBXmIkoQoLd7YfW91kE9o/
      CCoC1xMy7JA1ipwvKvfrs65ldmlu9bpG6A9BmzhuzF8Eim5f8ui9eH8LZH896+QIF61ka39VBrohr9iyMUJpvRX2Zbhl5ZJzSRxpJyoEZAFL2FUo
      5fTIztsDZKEgM4cUA==`,
  },
  {
    section: 'B.2.6',
    key: ED25519,
    request: POST,
    covered: '"date" "@method" "@path" "@authority" "content-type" "content-length"',
    more: 'keyid="test-key-ed25519"',
    signature: 'wqcAqbmYJ2ji2glfAMaRy4gruYYnx2nEFN2HN6jrnDnQCK1u02Gb04v9EDgwUPiu4A0w6vuQv5lIp5WPpBKRCw==',
  },
  {
    section: 'B.3',
    key: P256,
    request: {
      ...POST,
      url: 'https://service.internal.example/foo?param=Value&Pet=dog',
      headers: { 'client-cert': CLIENT_CERT },
    },
    covered: '"@path" "@query" "@method" "@authority" "client-cert"',
    more: 'keyid="test-key-ecc-p256"',
    signature: 'xVMHVpawaAC/0SbHrKRs9i8I3eOs5RtTMGCWXm/9nvZzoHsIg6Mce9315T6xoklyy0yzhD9ah4JHRwMLOgmizw==',
  },
  {
    section: 'B.4',
    key: ED25519,
    request: {
      method: 'GET',
      url: 'https://example.org/demo?name1=Value1&Name2=value2',
      headers: { accept: ['application/json', '*/*'] },
    },
    covered: '"@method" "@path" "@authority" "accept"',
    more: 'keyid="test-key-ed25519"',
    signature: 'ZT1kooQsEHpZ0I1IjCqtQppOmIqlJPeo7DHR3SoMn0s5JZ1eRGS0A+vyYP9t/LXlh5QMFFQ6cpLt2m0pmj3NDA==',
  },
];

describe('the test vectors of RFC 9421', () => {
  it.each(VECTORS)('$section verifies, and not a second later', async ({ key, request, covered, more, signature }) => {
    const { verify } = verifierOf(publicKeyRule.parse(key));
    const components = covered.split(' ').filter(Boolean);
    const verifiesAt = (created: number) =>
      verify(
        signatureBase({ components, parameters: `(${covered});created=${created};${more}` }, request),
        Buffer.from(signature, 'base64'),
      );
    expect([await verifiesAt(1618884473), await verifiesAt(1618884474)]).toEqual([true, false]);
  });

  it('has the digest of its body, and of no other', () => {
    const check = (body: string) => () => {
      const digest = digestCheck(POST as unknown as IncomingMessage);
      digest.update(Buffer.from(body));
      digest.end();
    };
    expect(check('{"hello": "world"}')).not.toThrow();
    expect(check('{"hello":"world"}')).toThrow('does not match the body');
  });
});
