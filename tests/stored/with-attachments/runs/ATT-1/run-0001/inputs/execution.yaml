format: 1
constants: {"<b>Purity</b>": 99.8%}
observations:
  blank: {observed: "<script>document.title='run'</script><img src=http://127.0.0.1:9/x>", conforms: true, attachments: [{path: blank.png, title: The blank}]}
attachments: [{path: vial.jpg, title: A vial}, {path: notes.html, title: Notes}]
