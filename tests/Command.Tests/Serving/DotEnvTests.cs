using Minter.Commands;

namespace Minter.Tests.Command.Serving;

public sealed class DotEnvTests : IDisposable
{
    private readonly Desk _desk = new();

    public void Dispose() => _desk.Dispose();

    [Theory]
    [InlineData("A=b", "b")]
    [InlineData("\uFEFFexport A = b c # why\r\nB=1\r\n", "b c")]
    [InlineData("# A=no\n\nA=first\nA=p#ss=$HOME", "p#ss=$HOME")]
    [InlineData("A=\"say \\\"hi\\\" # here\" # why", "say \"hi\" # here")]
    [InlineData("A='two\nlines'", "two\nlines")]
    [InlineData("A=\"C:\\new\\ca.pem\"", "C:\\new\\ca.pem")]
    [InlineData("A= # none", "")]
    public void A_value_is_read_as_it_stands(string text, string value)
    {
        using var notes = new StringWriter();

        Assert.Equal((value, ""), (DotEnv.Read(_desk.Save(".env", text), notes)["A"], notes.ToString()));
    }

    [Fact]
    public void A_broken_line_is_named_by_its_number_alone_and_the_others_are_read()
    {
        using var notes = new StringWriter();

        var read = DotEnv.Read(_desk.Save(".env", "A=1\nsk-hunter2\nB=\"hunter2\nC=3"), notes);

        Assert.Equal(["A", "C"], read.Keys);
        Assert.Matches("^minter: Line 2 [^\n]*\nminter: Line 3 [^\n]*\n$", notes.ToString());
        Assert.DoesNotContain("hunter2", notes.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_link_to_a_large_file_is_passed_over_like_the_file()
    {
        using var notes = new StringWriter();
        File.CreateSymbolicLink(_desk.PathOf(".env"), _desk.Save("large", "A=1".PadRight(2 << 20, '\n')));

        Assert.Empty(DotEnv.Read(_desk.PathOf(".env"), notes));
        Assert.Contains("larger than 1 MB", notes.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Serve_reads_it_below_real_variables_and_gives_a_flag_the_last_word_over_PORT()
    {
        await using var other = await Loopback.ServeAsync(_ => Task.CompletedTask);
        var port = new Uri(other.Urls.First()).Port;
        _desk.Save("workshops/lab.yaml", Desk.Lab("http://127.0.0.1:9/v1"));
        _desk.Save(".env", $"LAB_KEY=sk-lab\nPORT={port}\nMINTER_PUBLIC_URL=https://file.example.org\n");
        _desk.Variables["MINTER_PUBLIC_URL"] = "https://real.example.org";

        using var minter = ChildProcess.Serve(_desk);

        Assert.NotEqual(port, new Uri(await minter.UrlAsync()).Port);
        (await minter.StopAsync()).AssertSays(0, "https://real.example.org/w/lab");
        // The port is taken, so that nothing listens beyond loopback.
        using var hosted = ChildProcess.Minter(_desk, "serve");
        (await hosted.EndAsync()).AssertFailsInOneLine($"http://*:{port} is taken");
    }
}
