using System.Net;
using System.Text;

namespace Minter.Tests.Api.Access;

/// <summary>Headers and bodies in other encodings than UTF-8.</summary>
public sealed class EncodingTests
{
    private const string NewKey = """{"name":"a key"}""";

    [Theory]
    [InlineData("X-Title")]
    [InlineData("User-Agent")]
    [InlineData("Referer")]
    [InlineData("Cookie")]
    [InlineData("X-Forwarded-Host")]
    [InlineData("anthropic-beta")]
    public async Task A_header_in_Latin_1_stops_neither_a_call_nor_a_page(string header)
    {
        await using var minter = await TestMinter.StartAsync();
        using var client = Client(minter, (await minter.IssueKeyAsync()).Secret, Encoding.Latin1, header);

        Assert.Equal(HttpStatusCode.OK, (await client.ChatAsync()).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await client.GetAsync("/w/lab")).StatusCode);
    }

    [Fact]
    public async Task An_idempotency_key_must_be_UTF_8_so_that_no_two_are_taken_for_one()
    {
        await using var minter = await TestMinter.StartAsync();
        using HttpClient latin = Client(minter, TestMinter.AdminKey, Encoding.Latin1, "Idempotency-Key"),
            unicode = Client(minter, TestMinter.AdminKey, Encoding.UTF8, "Idempotency-Key");

        var refused = await latin.PostJsonAsync("/api/v1/keys", NewKey).JsonAsync();

        Assert.StartsWith(
            "Idempotency-Key is not UTF-8",
            (string?)refused["error"]!["message"],
            StringComparison.Ordinal
        );
        Assert.Equal(HttpStatusCode.Created, (await unicode.PostJsonAsync("/api/v1/keys", NewKey)).StatusCode);
    }

    [Theory]
    [InlineData("utf-7")]
    [InlineData("\"UTF-7\"")]
    [InlineData("klingon")]
    public async Task Every_form_names_a_charset_that_it_does_not_support(string charset)
    {
        await using var minter = await TestMinter.StartAsync();
        var key = await minter.IssueKeyAsync();
        using var organizer = minter.Client();
        await organizer.SubmitAsync("/admin/sign-in", ("key", TestMinter.AdminKey));
        var routes = RouteTable
            .Of(minter)
            .Where(route =>
                route.StartsWith("POST ", StringComparison.Ordinal) && !route.Contains("/v1/", StringComparison.Ordinal)
            );

        foreach (var route in routes)
        {
            var path = route
                .Split(' ')[1]
                .Replace("{slug}", "lab", StringComparison.Ordinal)
                .Replace("{id}", key.Key.Id, StringComparison.Ordinal);
            using var response = await organizer.PostAsync(
                path,
                Body("a=b", $"application/x-www-form-urlencoded; charset={charset}")
            );

            Assert.Equal(
                (route, HttpStatusCode.BadRequest, true),
                (route, response.StatusCode, await NamesTheCauseAsync(response))
            );
        }
    }

    [Theory]
    [InlineData("name=a\r\nContent-Type: text/plain; charset=utf-7")]
    [InlineData("name=a; filename*=utf-7''a.csv")]
    public async Task So_does_a_part_of_a_form(string part)
    {
        await using var minter = await TestMinter.StartAsync();
        using var client = minter.Client();

        using var response = await client.PostAsync(
            "/w/lab",
            Body(
                $"--b\r\nContent-Disposition: form-data; {part}\r\n\r\nhi\r\n--b--\r\n",
                "multipart/form-data; boundary=b"
            )
        );

        Assert.Equal((HttpStatusCode.BadRequest, true), (response.StatusCode, await NamesTheCauseAsync(response)));
    }

    [Theory]
    [InlineData("UTF8")]
    [InlineData("\"utf-8\"")]
    [InlineData("ISO-8859-1")]
    [InlineData("binary")]
    [InlineData("utf-7")]
    public async Task JSON_is_read_as_UTF_8_whatever_charset_it_states(string charset)
    {
        await using var minter = await TestMinter.StartAsync();
        using HttpClient admin = minter.Client(TestMinter.AdminKey),
            holder = minter.Client((await minter.IssueKeyAsync()).Secret);
        var type = $"application/json; charset={charset}";

        Assert.Equal(
            HttpStatusCode.OK,
            (await holder.PostAsync("/v1/chat/completions", Body(Http.Hello, type))).StatusCode
        );
        Assert.Equal(HttpStatusCode.Created, (await admin.PostAsync("/api/v1/keys", Body(NewKey, type))).StatusCode);
    }

    private static async Task<bool> NamesTheCauseAsync(HttpResponseMessage response) =>
        (await response.Content.ReadAsStringAsync()).Contains(
            "a charset that Minter does not support",
            StringComparison.Ordinal
        );

    private static ByteArrayContent Body(string text, string type)
    {
        var content = new ByteArrayContent(Encoding.UTF8.GetBytes(text));
        content.Headers.TryAddWithoutValidation("Content-Type", type);
        return content;
    }

    private static HttpClient Client(TestMinter minter, string key, Encoding encoding, string header)
    {
        var client = new HttpClient(
            new SocketsHttpHandler { UseProxy = false, RequestHeaderEncodingSelector = (_, _) => encoding }
        )
        {
            BaseAddress = new(minter.Url),
            DefaultRequestHeaders = { Authorization = new("Bearer", key) },
        };
        client.DefaultRequestHeaders.TryAddWithoutValidation(header, "Café");
        return client;
    }
}
