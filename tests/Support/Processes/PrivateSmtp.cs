using System.Text;
using System.Text.RegularExpressions;
using Microsoft.Extensions.DependencyInjection;
using Minter.Ledger.Networking;

namespace Minter.Tests.Support;

/// <summary>
/// A real mail server, aiosmtpd. It wants STARTTLS, and the user <c>lab</c> with the password <c>p@ss</c>. It refuses <c>unknown@</c> for
/// good, and <c>full@</c> for now.
/// </summary>
public sealed class PrivateSmtp : IDisposable
{
    private const string Server = """
        import base64, email, email.policy, pathlib, ssl, sys, time
        from aiosmtpd.controller import Controller
        from aiosmtpd.smtp import AuthResult

        per_second, drops_every = int(sys.argv[4]), int(sys.argv[5])
        taken = []

        def refusal(step):
            refused, _, reply = pathlib.Path(sys.argv[3]).read_text().partition(" ")
            return reply if refused == step else None

        class Handler:
            tries = 0

            async def handle_RCPT(self, server, session, envelope, address, options):
                envelope.rcpt_tos.append(address)
                by_name = {"unknown": "550 5.1.1 No such user", "full": "452 4.2.2 Mailbox full"}
                return by_name.get(address.split("@")[0]) or refusal("RCPT") or "250 OK"

            async def handle_DATA(self, server, session, envelope):
                self.tries += 1
                if drops_every and self.tries % drops_every == 0:
                    print("dropped", flush=True)
                    server.transport.abort()
                    return "421 Gone"
                is_too_fast = per_second and len(taken) >= per_second and time.monotonic() - taken[-per_second] < 1
                if reply := refusal("DATA") or (is_too_fast and "454 Throttling failure"):
                    print("refused", flush=True)
                    return reply
                taken.append(time.monotonic())
                text = email.message_from_bytes(envelope.content, policy=email.policy.default).get_content()
                print("mail", envelope.rcpt_tos[0], base64.b64encode(text.encode()).decode(), flush=True)
                return "250 OK"

        def check(server, session, envelope, mechanism, login):
            if reply := refusal("AUTH"):
                return AuthResult(success=False, handled=False, message=reply)
            print("login", flush=True)
            return AuthResult(success=(login.login, login.password) == (b"lab", b"p@ss"), handled=False)

        tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        tls.load_cert_chain(sys.argv[2])
        Controller(Handler(), "127.0.0.1", int(sys.argv[1]), ready_timeout=60, server_hostname="mail.test", tls_context=tls,
                   require_starttls=True, authenticator=check, auth_required=True).start()
        print("Ready", flush=True)
        sys.stdin.read()
        """;

    private readonly string _certificate = Path.GetTempFileName();
    private readonly string _refusal = Path.GetTempFileName();
    private readonly RunningProgram _program;

    /// <param name="perSecond">More mails than this are refused with 454. Zero takes all.</param>
    /// <param name="dropsEvery">Every so many mails, the connection is cut instead of an answer. Zero cuts none.</param>
    public PrivateSmtp(int perSecond = 0, int dropsEvery = 0)
    {
        File.WriteAllText(_certificate, TestCertificate.SelfSigned());
        _program = new(
            "/",
            [],
            TestEnvironment.Python,
            "-c",
            Server,
            $"{Port}",
            _certificate,
            _refusal,
            $"{perSecond}",
            $"{dropsEvery}"
        );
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

    /// <param name="what">login, refused or dropped.</param>
    public int Count(string what) => _program.Out.Split('\n').Count(line => line.TrimEnd() == what);

    /// <summary>From now on, in place of any earlier refusal.</summary>
    /// <param name="step">AUTH, RCPT or DATA.</param>
    public void Refuse(string step, string reply) => File.WriteAllText(_refusal, $"{step} {reply}");

    public void StopRefusing() => File.WriteAllText(_refusal, "");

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

    /// <summary>Waits for the first mail to this address.</summary>
    public async Task<string> CodeForAsync(string address)
    {
        await Eventually.TrueAsync(() => Mails.Exists(mail => mail.To == address));
        return (await MailAsync(Mails.FindIndex(mail => mail.To == address))).Code;
    }

    public void Dispose()
    {
        _program.Dispose();
        File.Delete(_certificate);
        File.Delete(_refusal);
    }
}
