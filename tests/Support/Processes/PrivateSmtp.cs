using System.Text;
using System.Text.RegularExpressions;
using Microsoft.Extensions.DependencyInjection;
using Minter.Ledger.Networking;

namespace Minter.Tests.Support;

/// <summary>A real mail server, aiosmtpd. It wants STARTTLS, and the user <c>lab</c> with the password <c>p@ss</c>.</summary>
public sealed class PrivateSmtp : IDisposable
{
    private const string Server = """
        import base64, email, email.policy, ssl, sys
        from aiosmtpd.controller import Controller
        from aiosmtpd.smtp import AuthResult

        class Handler:
            async def handle_DATA(self, server, session, envelope):
                text = email.message_from_bytes(envelope.content, policy=email.policy.default).get_content()
                print("mail", envelope.rcpt_tos[0], base64.b64encode(text.encode()).decode(), flush=True)
                return "250 OK"

        def check(server, session, envelope, mechanism, login):
            return AuthResult(success=(login.login, login.password) == (b"lab", b"p@ss"), handled=False)

        tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        tls.load_cert_chain(sys.argv[2])
        Controller(Handler(), "127.0.0.1", int(sys.argv[1]), ready_timeout=60, server_hostname="mail.test", tls_context=tls,
                   require_starttls=True, authenticator=check, auth_required=True).start()
        print("Ready", flush=True)
        sys.stdin.read()
        """;

    private readonly string _certificate = Path.GetTempFileName();
    private readonly RunningProgram _program;

    public PrivateSmtp()
    {
        File.WriteAllText(_certificate, TestCertificate.SelfSigned());
        _program = new("/", [], TestEnvironment.Python, "-c", Server, $"{Port}", _certificate);
    }

    public int Port { get; } = Loopback.FreePort();

    public List<(string To, string Text)> Mails =>
        [
            .. _program
                .Out.Split('\n')
                .Select(line => line.Split(' '))
                .Where(words => words is ["mail", _, _])
                .Select(words => (words[1], Encoding.UTF8.GetString(Convert.FromBase64String(words[2])))),
        ];

    /// <summary>For a Minter that signs people in through this server, once it is up.</summary>
    public async Task<TestSetup> SetupAsync(string password = "p@ss")
    {
        await _program.PrintedAsync("(Ready)");
        return new()
        {
            Variables =
            {
                ["MINTER_SIGN_IN"] = "email",
                ["MINTER_SMTP_URL"] = $"smtp://lab:{password}@127.0.0.1:{Port}",
                ["MINTER_SMTP_FROM"] = "Agents lab <keys@example.org>",
            },
            Configure = builder => builder.Services.AddSingleton(new Outbound(null, Authorities.Load(_certificate)!)),
        };
    }

    /// <summary>Waits for that mail.</summary>
    public async Task<(string To, string Code, string Link)> MailAsync(int index = 0)
    {
        await Eventually.TrueAsync(() => Mails.Count > index);
        var (to, text) = Mails[index];
        return (to, Regex.Match(text, @"code is (\S+)").Groups[1].Value, Regex.Match(text, @"http\S+").Value);
    }

    public void Dispose()
    {
        _program.Dispose();
        File.Delete(_certificate);
    }
}
