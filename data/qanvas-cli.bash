# shellcheck shell=bash
# Commands and options come from the program's own help, so they cannot fall behind.
_qanvas_cli() {
    local word=${COMP_WORDS[COMP_CWORD]} choices=
    if ((COMP_CWORD == 1)); then
        choices="--help --version $("$1" --help | sed -n 's/^  \([a-z]*\)  .*/\1/p')"
    else
        case ${COMP_WORDS[COMP_CWORD - 1]} in
        --transform) choices="nsgt stft adaptive classical" ;;
        --scale) choices="cq mel bark erb linear" ;;
        --window) choices="hann blackman-harris blackman hamming nuttall cosine" ;;
        --lattice) choices="band uniform" ;;
        --fft) choices="fftw kiss" ;;
        --format) choices="pcm8 pcm16 pcm24 pcm32 float double ulaw alaw" ;;
        --colormap) choices="ember ocean gray paper" ;;
        --level) choices="half normal double" ;;
        --method) [[ ${COMP_WORDS[1]} == beats ]] && choices="tracked plp" || choices="coherent plain" ;;
        *)
            [[ $word != -* ]] ||
                choices=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n 's/^  \(-., \)\?\(--[a-z-]*\).*/\2/p')
            ;;
        esac
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _qanvas_cli qanvas-cli
